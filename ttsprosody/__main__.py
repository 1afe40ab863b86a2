from ttsprosody.cli import main

main()
