#!/usr/bin/env python
from wecare.cli import main

if __name__ == "__main__":
    main()
