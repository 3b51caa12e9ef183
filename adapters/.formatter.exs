[inputs: ["*.exs", ".formatter.exs", "elixir/*.ex"], line_length: 110]
