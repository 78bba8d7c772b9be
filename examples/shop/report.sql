-- What do the businesses with urgent tickets spend?
SELECT c.code, sum(o.total)
FROM customers c
JOIN orders o ON o.customer = c.code
JOIN tickets t ON t.customer = c.code
WHERE c.plan = 'business' AND t.priority = 3
GROUP BY c.code
ORDER BY 2 DESC
LIMIT 10;
