SELECT orders.id, customers.email, orders.total
FROM orders JOIN customers ON customers.id = orders.customer_id
WHERE customers.tier = 'wholesale' AND orders.status = 'disputed';
