"""The page: a result or a comparison as one HTML file that needs no network."""
