"""Write shop.train.csv and shop.test.csv: queries on an invented shop, with their true counts.

With --sql, print a script for psql instead. It loads the tables, and runs the training queries with their
plans going to the server's log.
"""
import csv
import random
import sqlite3
import sys

rng = random.Random(1)
db = sqlite3.connect(":memory:")
db.executescript("""
    CREATE TABLE customers (code text PRIMARY KEY, plan text, age int);
    CREATE TABLE orders (id int PRIMARY KEY, customer text, total int);
    CREATE TABLE items (order_id int, kind text);
    CREATE TABLE tickets (customer text, priority int);
""")

# One customer in twenty is a business. Those place most of the orders, and the large ones.
order = 0
for n in range(2000):
    code = f"C-{n:04}"
    business = rng.random() < 0.05
    plan = "business" if business else rng.choice(["free", "free", "plus"])
    age = rng.randint(35, 65) if business else rng.randint(18, 80)
    db.execute("INSERT INTO customers VALUES (?, ?, ?)", (code, plan, age))
    for _ in range(rng.randint(*{"business": (40, 120), "plus": (1, 6), "free": (0, 1)}[plan])):
        order += 1
        total = rng.randint(200, 900) if business else rng.randint(5, 250)
        db.execute("INSERT INTO orders VALUES (?, ?, ?)", (order, code, total))
        kinds = ["paper", "paper", "ink", "desk"] if business else ["book", "book", "game", "ink"]
        for _ in range(1 + total // 200):
            db.execute("INSERT INTO items VALUES (?, ?)", (order, rng.choice(kinds)))
    for _ in range(rng.randint(2, 12) if business else rng.randint(0, 1)):
        db.execute("INSERT INTO tickets VALUES (?, ?)", (code, rng.randint(2, 3) if business else rng.randint(1, 2)))

CONDITIONS = {
    "c": lambda: rng.choice([f"c.plan = '{rng.choice(['free', 'plus', 'business'])}'",
                             f"c.age {rng.choice(['<', '>='])} {rng.randrange(20, 80, 5)}"]),
    "o": lambda: f"o.total {rng.choice(['<', '>='])} {rng.randrange(50, 900, 50)}",
    "i": lambda: f"i.kind = '{rng.choice(['paper', 'ink', 'desk', 'book', 'game'])}'",
    "t": lambda: f"t.priority = {rng.randint(1, 3)}",
}
ORDERS = "customers c JOIN orders o ON o.customer = c.code"
JOINS = {
    "c": "customers c",
    "o": "orders o",
    "co": ORDERS,
    "oi": "orders o JOIN items i ON i.order_id = o.id",
    "ct": "customers c JOIN tickets t ON t.customer = c.code",
    "ot": "orders o JOIN tickets t ON t.customer = o.customer",
    "coi": ORDERS + " JOIN items i ON i.order_id = o.id",
    "cot": ORDERS + " JOIN tickets t ON t.customer = c.code",
}

drawn = {}
while len(drawn) < 500:
    aliases = rng.choice(list(JOINS))
    conditions = [CONDITIONS[alias]() for alias in aliases if rng.random() < 0.8]
    where = " WHERE " + " AND ".join(conditions) if conditions else ""
    if where or len(aliases) > 1:
        drawn[f"SELECT count(*) FROM {JOINS[aliases]}{where}"] = True
queries = list(drawn)
rng.shuffle(queries)
sizes = [f"SELECT count(*) FROM {table}" for table in ("customers", "orders", "items", "tickets")]
if "--sql" in sys.argv:
    print(*db.iterdump(), "ANALYZE;", "LOAD 'auto_explain';", sep="\n")
    for setting in ("log_min_duration = 0", "log_analyze = on", "log_timing = off"):
        print(f"SET auto_explain.{setting};")
    for query in sizes + queries[:400]:
        print(f"{query};")
    sys.exit()
for name, part in (("shop.train.csv", sizes + queries[:400]), ("shop.test.csv", queries[400:])):
    with open(name, "w", newline="") as f:
        out = csv.writer(f, lineterminator="\n")
        out.writerow(["where", "rows"])
        out.writerows([query, db.execute(query).fetchone()[0]] for query in part)
