"""Usage: python.py faker|mimesis ROWS PATH. The customer table from a Python library, called for each row."""
import csv
import json
import resource
import sys


def with_faker():
    from faker import Faker

    # Without weights, as its documentation advises for speed.
    fake = Faker("en_US", use_weighting=False)
    return lambda: (
        fake.first_name(), fake.last_name(), fake.safe_email(), fake.phone_number(), fake.street_address(),
        fake.city(), fake.company(), fake.date_of_birth(), fake.date_time(),
    )


def with_mimesis():
    from mimesis import Address, Datetime, Finance, Person

    person, address, finance, when = Person(), Address(), Finance(), Datetime()
    return lambda: (
        person.first_name(), person.last_name(), person.email(domains=["example.com"]), person.phone_number(),
        address.address(), address.city(), finance.company(), when.date(1940, 2005), when.datetime(2000, 2025),
    )


library, rows, path = sys.argv[1:]
customer = {"faker": with_faker, "mimesis": with_mimesis}[library]()
with open(path, "w", newline="") as file:
    csv.writer(file).writerows((number, *customer()) for number in range(1, int(rows) + 1))
usage = resource.getrusage(resource.RUSAGE_SELF)
print(json.dumps({"cpu": usage.ru_utime + usage.ru_stime, "peakMiB": usage.ru_maxrss / 1024}))
