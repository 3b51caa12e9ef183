defmodule Semsub.Calls do
  @moduledoc """
  Types as quoted calls of `Module.Types.Descr`, which are both run and shown as the reproducer.

  Strings are binaries, records are maps with atom keys, and a final class is one of Elixir's other base
  types. An arrow from a tuple is a function of that many arguments. What has no counterpart is thrown as
  `{:unsupported, why}`.
  """

  alias Module.Types.Descr

  @type tree :: %{String.t() => term()}
  @type classes :: %{String.t() => atom()}

  # `port` is left out: it stands for all the values that no type names.
  @base_types [:float, :pid, :reference]
  @constants %{
    "any" => :term,
    "empty" => :none,
    "int" => :integer,
    "string" => :binary,
    "atom" => :atom,
    "bool" => :boolean,
    "unknown" => :dynamic
  }
  @key_domains ~w(binary empty_list integer float pid port reference fun atom tuple map list)a

  @doc "The base type that stands for each final class without parents or parameters, while they last."
  @spec classes([tree()]) :: classes()
  def classes(declarations) do
    names =
      for %{"modifier" => "final", "parents" => [], "parameters" => [], "name" => name} <- declarations,
          do: name

    names |> Enum.zip(@base_types) |> Map.new()
  end

  @spec call(atom(), [Macro.t()]) :: Macro.t()
  def call(name, arguments \\ []), do: {name, [], arguments}

  @spec run(Macro.t()) :: term()
  def run({name, [], arguments}), do: apply(Descr, name, run(arguments))
  def run({key, value}), do: {run(key), run(value)}
  def run(list) when is_list(list), do: Enum.map(list, &run/1)
  def run(literal), do: literal

  @spec unsupported(String.t()) :: no_return()
  def unsupported(why), do: throw({:unsupported, why})

  @spec type(tree(), classes()) :: Macro.t()
  def type(tree, classes) do
    case tree do
      %{"kind" => "atom", "value" => "nil"} ->
        call(:empty_list)

      %{"kind" => "atom", "value" => name} ->
        call(:atom, [[String.to_atom(name)]])

      %{"kind" => kind, "value" => _} ->
        unsupported("a singleton #{kind}")

      %{"kind" => kind} when is_map_key(@constants, kind) ->
        call(@constants[kind])

      %{"kind" => "named", "name" => name} when is_map_key(classes, name) ->
        call(classes[name])

      %{"kind" => "named", "name" => "List", "arguments" => [item]} ->
        call(:list, [static(item, classes)])

      %{"kind" => "not", "type" => inner} ->
        call(:negation, [type(inner, classes)])

      %{"kind" => "union", "items" => items} ->
        fold(:union, items, classes)

      %{"kind" => "intersection", "items" => items} ->
        fold(:intersection, items, classes)

      %{"kind" => "difference"} ->
        fold(:difference, [tree["left"], tree["right"]], classes)

      %{"kind" => "arrow"} ->
        call(:fun, [arguments(tree["domain"], classes), type(tree["codomain"], classes)])

      %{"kind" => "tuple"} ->
        tuple(tree, classes)

      %{"kind" => kind} when kind in ["record", "map"] ->
        map(tree, classes)

      %{"kind" => kind} ->
        unsupported(kind)
    end
  end

  @spec arguments(tree(), classes()) :: [Macro.t()]
  def arguments(%{"kind" => "tuple", "items" => items} = tuple, classes)
      when length(items) != 1 and not is_map_key(tuple, "rest"),
      do: Enum.map(items, &type(&1, classes))

  def arguments(only, classes), do: [type(only, classes)]

  @spec fold(atom(), [tree()], classes()) :: Macro.t()
  defp fold(connective, items, classes),
    do: items |> Enum.map(&type(&1, classes)) |> Enum.reduce(&call(connective, [&2, &1]))

  @spec tuple(tree(), classes()) :: Macro.t()
  defp tuple(tree, classes) do
    items = Enum.map(tree["items"], &component(&1, classes))

    case tree["rest"] do
      nil -> call(:tuple, [items])
      %{"kind" => "any"} -> call(:open_tuple, [items])
      _ -> unsupported("a rest other than Any")
    end
  end

  @spec map(tree(), classes()) :: Macro.t()
  defp map(tree, classes) do
    domains =
      for %{"key" => key, "type" => values} <- tree["domains"] || [], kind <- key_kinds(key, classes) do
        {{:domain_key, kind}, static(values, classes)}
      end

    pairs = Enum.map(tree["fields"], &field(&1, classes)) ++ Enum.uniq_by(domains, &elem(&1, 0))
    call(if(tree["open"], do: :open_map, else: :closed_map), [pairs])
  end

  @spec field(tree(), classes()) :: {atom(), Macro.t()}
  defp field(%{"label" => "nil"}, _), do: unsupported("the empty list as a label")

  defp field(%{"label" => label, "optional" => true, "type" => values}, classes),
    do: {String.to_atom(label), call(:if_set, [static(values, classes)])}

  defp field(%{"label" => label, "type" => values}, classes),
    do: {String.to_atom(label), component(values, classes)}

  @spec key_kinds(tree(), classes()) :: [atom()]
  defp key_kinds(key, classes) do
    case key do
      %{"kind" => "any"} -> @key_domains
      %{"kind" => "union", "items" => items} -> Enum.flat_map(items, &key_kinds(&1, classes))
      %{"kind" => "tuple"} -> [:tuple]
      %{"kind" => kind} when kind in ["record", "map"] -> [:map]
      %{"kind" => "arrow"} -> unsupported("the functions of one arity as keys")
      %{"kind" => "intersection"} -> unsupported("an intersection as keys")
      _ -> [key |> type(classes) |> elem(0)]
    end
  end

  # Elixir lifts `dynamic()` out of data, which keeps the meaning only if the data may then be empty.
  @spec component(tree(), classes()) :: Macro.t()
  defp component(tree, classes) do
    quoted = type(tree, classes)
    if dynamic?(tree) and not Descr.only_gradual?(run(quoted)), do: static(tree, classes), else: quoted
  end

  @spec static(tree(), classes()) :: Macro.t()
  defp static(tree, classes) do
    if dynamic?(tree), do: unsupported("a ? that Elixir lifts out of data"), else: type(tree, classes)
  end

  @spec dynamic?(term()) :: boolean()
  def dynamic?(%{"kind" => "unknown"}), do: true
  def dynamic?(%{} = node), do: node |> Map.values() |> dynamic?()
  def dynamic?(list) when is_list(list), do: Enum.any?(list, &dynamic?/1)
  def dynamic?(_), do: false
end
