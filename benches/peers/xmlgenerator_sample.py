"""Makes documents with xmlgenerator, unvalidated, and prints their mean number of elements.

Usage: xmlgenerator_sample.py COUNT SCHEMA.
"""

import sys

from lxml import etree
from xmlgenerator.bootstrap import Randomizer, Substitutor, XmlGenerator, get_ns_map, load_config
from xmlschema import XMLSchema


def mean_size(count: int, path: str) -> int:
    config, schema, randomizer = load_config(None), XMLSchema(path), Randomizer(1)
    substitutor = Substitutor(randomizer, config.variables)
    generator = XmlGenerator(randomizer, substitutor)
    settings, namespaces, root = config.get_for_file(path), get_ns_map(schema, {}), schema.root_elements[0]
    elements = 0
    for _ in range(count):
        substitutor.reset_context(path, root.local_name, settings)
        document = generator.generate_xml(root, settings, namespaces)
        etree.tostring(document)
        elements += int(document.xpath("count(//*)"))
    return round(elements / count)


if __name__ == "__main__":
    print(mean_size(int(sys.argv[1]), sys.argv[2]))
