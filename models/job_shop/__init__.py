"""The job shop, with alternative machines and assemblies."""
