// Generated from the fields of a query by `src/cli/generated`; do not edit.

/** @type {Field[]} */
export const FIELDS = [
  {"choices":[],"help":"Use only the occurrences whose time meets this period, such as 2012, 2010..2015-06, 2010.. or ..2015.","kind":"text","label":"Period","name":"during","operations":["relate","patterns","explain","count","related","connect","links"],"rankings":[]},
  {"choices":[],"help":"Do not pass through entities of these classes.","kind":"texts","label":"Exclude classes","name":"exclude_classes","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Do not use these properties or those below them.","kind":"texts","label":"Exclude properties","name":"exclude_properties","operations":["relate","patterns","explain","count","related","connect","links"],"rankings":[]},
  {"choices":[],"help":"Have SemRank favour these properties, and their relatives in the hierarchy.","kind":"texts","label":"Keywords","name":"keywords","operations":["relate","patterns","explain","similar"],"rankings":["semrank"]},
  {"choices":[],"help":"Do not pass through entities with more links than this.","kind":"whole","label":"Greatest degree","name":"max_degree","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"The most time between one step and the next, such as 90s, 45m, 12h or 30d. Alone, it implies the order rising.","kind":"text","label":"Greatest gap","name":"max_gap","operations":["relate","patterns","explain","count","related"],"rankings":[]},
  {"choices":[],"help":"Pass only through entities of these classes.","kind":"texts","label":"Only classes","name":"only_classes","operations":["relate","patterns","explain","count","related","connect"],"rankings":[]},
  {"choices":[],"help":"Use only these properties and those below them.","kind":"texts","label":"Only properties","name":"only_properties","operations":["relate","patterns","explain","count","related","connect","links"],"rankings":[]},
  {"choices":["rising","falling","together"],"help":"Keep only the associations whose steps can have happened in this order, from the first entity to the last.","kind":"text","label":"Time order","name":"time_order","operations":["relate","patterns","explain","count","related"],"rankings":[]},
  {"choices":[],"help":"Use only the occurrences that meet these conditions, such as \"amount >= 1000\" or \"currency = EUR\". A condition leaves alone the properties that never have such a value.","kind":"texts","label":"Conditions","name":"where","operations":["relate","patterns","explain","count","related","connect","links"],"rankings":[]},
];
