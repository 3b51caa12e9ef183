defmodule Semsub.Trees do
  @moduledoc """
  Static descriptors as semsub's trees.

  They are read from Elixir's own representation, since its printer leaves things out on purpose, such as
  negated arrows.
  """

  import Bitwise
  alias Module.Types.Descr
  alias Semsub.Calls

  @any %{kind: "any"}
  @empty %{kind: "empty"}
  @kinds [
    integer: %{kind: "int"},
    binary: %{kind: "string"},
    atom: %{kind: "atom"},
    tuple: %{kind: "tuple", items: [], rest: @any},
    map: %{kind: "record", fields: [], open: true}
  ]
  @empty_list %{kind: "atom", value: "nil"}

  @spec tree(term(), Calls.classes()) :: map()
  def tree(:term, _), do: @any

  def tree(descr, classes) do
    bases =
      Keyword.take(@kinds, [:integer, :binary]) ++ [empty_list: @empty_list] ++ base_classes(classes)

    arities = descr |> clauses(:fun) |> arities()
    functions = Enum.map(arities, &arrow(List.duplicate(@empty, &1), @any))
    named = Keyword.values(@kinds ++ base_classes(classes)) ++ [list(@any) | functions]

    union(
      for({base, own} <- bases, holds?(descr, base), do: own) ++
        if(holds?(descr, :port), do: [minus(@any, named)], else: []) ++
        atoms(descr[:atom]) ++
        parts(descr, :tuple, @kinds[:tuple], &tuple(&1, classes)) ++
        parts(descr, :map, @kinds[:map], &map(&1, classes)) ++
        parts(descr, :list, minus(list(@any), [@empty_list]), &cells(&1, classes)) ++
        parts(descr, :fun, union(functions), &function(&1, classes))
    )
  end

  @spec base_classes(Calls.classes()) :: keyword(map())
  defp base_classes(classes),
    do: for({name, base} <- classes, do: {base, %{kind: "named", name: name, arguments: []}})

  @spec holds?(map(), atom()) :: boolean()
  defp holds?(descr, base), do: (Map.get(descr, :bitmap, 0) &&& apply(Descr, base, []).bitmap) != 0

  # No type names the atom `nil`, which only `map_get` adds, for a key that may be absent.
  @spec atoms({:union | :negation, :sets.set(atom())} | nil) :: [map()]
  defp atoms(nil), do: []

  defp atoms({sign, set}) do
    listed = for atom <- :sets.to_list(set), atom != nil, do: %{kind: "atom", value: to_string(atom)}
    if sign == :union, do: listed, else: [minus(@kinds[:atom], listed)]
  end

  @spec clauses(map(), atom()) :: [{list(), list()}]
  defp clauses(descr, kind), do: descr |> Map.get(kind, :bdd_bot) |> Descr.bdd_to_dnf()

  @spec arities([{list(), list()}]) :: [arity()]
  defp arities(clauses),
    do: for({held, denied} <- clauses, {inputs, _} <- held ++ denied, uniq: true, do: length(inputs))

  @spec parts(map(), atom(), map(), (term() -> map())) :: [map()]
  defp parts(descr, kind, all, literal) do
    for {held, denied} <- clauses(descr, kind) do
      held = if held == [], do: [all], else: Enum.map(held, literal)
      minus(joined("intersection", held), Enum.map(denied, literal))
    end
  end

  @spec tuple({:open | :closed, list()}, Calls.classes()) :: map()
  defp tuple({tag, items}, classes) do
    closed = %{kind: "tuple", items: Enum.map(items, &tree(&1, classes))}
    if tag == :open, do: Map.put(closed, :rest, @any), else: closed
  end

  @spec map({:open | :closed | map(), map()}, Calls.classes()) :: map()
  defp map({others, fields}, classes) do
    fields =
      for {label, values} <- fields do
        optional = is_map(values) and is_map_key(values, :optional)
        %{label: to_string(label), optional: optional, type: tree(values, classes)}
      end

    if is_map(others) do
      domains =
        for {kind, key} <- @kinds ++ base_classes(classes) ++ [port: @any] do
          %{key: key, type: others |> Map.get({:domain_key, kind}, %{}) |> tree(classes)}
        end

      %{kind: "map", fields: fields, domains: domains}
    else
      %{kind: "record", fields: fields, open: others == :open}
    end
  end

  # Improper lists are among the values that no type names.
  @spec cells({term(), term()}, Calls.classes()) :: map()
  defp cells({items, tail}, classes) do
    if tail == :term or holds?(tail, :empty_list),
      do: minus(list(tree(items, classes)), [@empty_list]),
      else: @empty
  end

  @spec function({list(), term()}, Calls.classes()) :: map()
  defp function({inputs, output}, classes),
    do: arrow(Enum.map(inputs, &tree(&1, classes)), tree(output, classes))

  # A written tuple would be read as several arguments.
  @spec arrow([map()], map()) :: map()
  defp arrow([%{kind: "tuple"} = only], output), do: arrow([%{kind: "union", items: [only, @empty]}], output)
  defp arrow([only], output), do: %{kind: "arrow", domain: only, codomain: output}
  defp arrow(inputs, output), do: %{kind: "arrow", domain: %{kind: "tuple", items: inputs}, codomain: output}

  @spec list(map()) :: map()
  defp list(item), do: %{kind: "named", name: "List", arguments: [item]}

  @spec minus(map(), [map()]) :: map()
  defp minus(all, []), do: all
  defp minus(all, others), do: %{kind: "difference", left: all, right: union(others)}

  @spec union([map()]) :: map()
  defp union([]), do: @empty
  defp union(items), do: joined("union", items)

  @spec joined(String.t(), [map()]) :: map()
  defp joined(_, [only]), do: only
  defp joined(kind, items), do: %{kind: kind, items: items}
end
