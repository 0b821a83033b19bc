"""A rules engine for financial indices."""
