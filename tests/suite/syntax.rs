//! RDF as it is published: odd but valid files, RDF 1.2 and JSON-LD.
