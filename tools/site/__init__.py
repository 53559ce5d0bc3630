"""Build the website: the book with answer boxes, a PDF, and notebooks that run anywhere."""
