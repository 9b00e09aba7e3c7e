// Generated from the fields of a query by `src/cli/generated`; do not edit.

/** @type {Field[]} */
export const FIELDS = [
  {"choices":[],"help":"Do not pass through entities of these classes.","kind":"texts","label":"Exclude classes","name":"exclude_classes","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Do not use these properties or those below them.","kind":"texts","label":"Exclude properties","name":"exclude_properties","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Have SemRank favour these properties, and their relatives in the hierarchy.","kind":"texts","label":"Keywords","name":"keywords","operations":["relate","patterns","explain","similar"],"rankings":["semrank"]},
  {"choices":[],"help":"Do not pass through entities with more links than this.","kind":"whole","label":"Greatest degree","name":"max_degree","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Pass only through entities of these classes.","kind":"texts","label":"Only classes","name":"only_classes","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Use only these properties and those below them.","kind":"texts","label":"Only properties","name":"only_properties","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
];
