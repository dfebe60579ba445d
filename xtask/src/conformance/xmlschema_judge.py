"""Prints each of the documents that xmlschema finds valid. Arguments: SCHEMA DOC..."""

import sys

import xmlschema

schema = xmlschema.XMLSchema10(sys.argv[1], allow="local")
for path in sys.argv[2:]:
    if schema.is_valid(path):
        print(path)
