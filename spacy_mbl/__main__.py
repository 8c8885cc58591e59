"""`python -m spacy_mbl`."""

from spacy_mbl.cli.app import main

if __name__ == "__main__":
    main()
