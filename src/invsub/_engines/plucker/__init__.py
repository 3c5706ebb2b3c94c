"""The method of Al-Dweik, Ghanam, Thompson and Azad: decomposable eigenvectors of exterior powers."""
