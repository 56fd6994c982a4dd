"""The benchmarks, with the launcher and exact solutions that the tests share."""
