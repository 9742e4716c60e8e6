"""The motif language: definitions, the library, and making a definition concrete for one component."""
