"""From a typed `Table` to a `Dataset`, by weighing the evidence for what each part is."""
