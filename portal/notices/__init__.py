"""What the house tells a party: on a page, by mail and by webhook."""
