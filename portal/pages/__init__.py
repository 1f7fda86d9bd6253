"""The pages that every audience shares, each cut to the reader's scope."""
