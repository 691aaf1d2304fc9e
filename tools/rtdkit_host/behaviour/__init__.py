"""How a probe behaves: self-heating, response time and drift."""
