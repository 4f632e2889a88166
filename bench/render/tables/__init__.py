"""Tables: `build` lays them out, `numbers` rounds their entries, `table` writes them."""
