CREATE TABLE customers (
  customer_id bigint, first_name text, last_name text, email text, phone text, street_address text,
  city text, company text, birth_date date, created_at timestamp
);
