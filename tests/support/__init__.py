"""What the tests share: small workbooks, random plans and their optima by enumeration."""
