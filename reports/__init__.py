"""What was found: result records, their stored form, and everything written from them."""
