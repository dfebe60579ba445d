"""Prints each of the documents that xmlschema finds valid. Arguments: VERSION SCHEMA DOC..."""

import sys

import xmlschema

reader = xmlschema.XMLSchema11 if sys.argv[1] == "1.1" else xmlschema.XMLSchema10
schema = reader(sys.argv[2], allow="local")
for path in sys.argv[3:]:
    if schema.is_valid(path):
        print(path)
