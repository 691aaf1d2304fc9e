"""Reading the tables that users have, however they were saved."""
