"""The searches behind `Pattern`. A direction is the complex number u + jv throughout."""
