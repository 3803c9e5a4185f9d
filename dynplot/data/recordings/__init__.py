"""The Recording, how it is made from files, arrays or a simulation, and how it reports itself."""
