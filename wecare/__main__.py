from wecare.cli import main

main()
