"""The simulation algorithms, each as a function that takes one step of several runs."""
