"""Streets, demand and sites become a problem; its solution becomes a plan."""
