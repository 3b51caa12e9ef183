# Asks Elixir's Module.Types.Descr. Usage: elixir elixir_adapter.exs. Run with Elixir 1.18.4, and with
# the Descr of 1.19.5 and 1.20.3.
#
# Strings are binaries and records are maps with atom keys. Descr has no singleton integers or strings,
# and has arrows from 1.19 on. It is a private module, which any release may change.
defmodule SemsubAdapter do
  alias Module.Types.Descr

  @features ~w(integers strings atoms atom-singletons booleans tuples closed-records open-records
               optional-fields unions intersections negations)

  def main do
    for line <- IO.stream(), request = JSON.decode!(line) do
      IO.puts(JSON.encode!(Map.put(reply(request), :id, request["id"])))
    end
  end

  defp reply(%{"op" => "hello"}) do
    features = if arrows?(), do: ["arrows" | @features], else: @features
    hello = %{name: "Elixir", version: System.version(), protocol: 1, types: "tree"}
    %{result: Map.merge(hello, %{ops: ["subtype"], features: features})}
  end

  defp reply(%{"op" => "subtype", "left" => left, "right" => right}) do
    %{result: Descr.subtype?(build(left), build(right))}
  rescue
    exception -> error("invalid", Exception.message(exception))
  catch
    {:unsupported, kind} -> error("unsupported", kind)
  end

  defp reply(request), do: error("unsupported", request["op"])

  defp error(kind, message), do: %{error: %{kind: kind, message: message}}

  defp arrows?, do: Code.ensure_loaded?(Descr) and function_exported?(Descr, :fun, 2)

  defp build(%{"kind" => "atom", "value" => name}), do: Descr.atom([String.to_atom(name)])
  defp build(%{"kind" => kind, "value" => _}), do: throw({:unsupported, "a singleton #{kind}"})
  defp build(%{"kind" => "any"}), do: Descr.term()
  defp build(%{"kind" => "empty"}), do: Descr.none()
  defp build(%{"kind" => "int"}), do: Descr.integer()
  defp build(%{"kind" => "string"}), do: Descr.binary()
  defp build(%{"kind" => "atom"}), do: Descr.atom()
  defp build(%{"kind" => "bool"}), do: Descr.boolean()
  defp build(%{"kind" => "not", "type" => type}), do: Descr.negation(build(type))
  defp build(%{"kind" => "tuple", "items" => items}), do: Descr.tuple(Enum.map(items, &build/1))
  defp build(%{"kind" => "union", "items" => items}), do: fold(items, &Descr.union/2)
  defp build(%{"kind" => "intersection", "items" => items}), do: fold(items, &Descr.intersection/2)

  defp build(%{"kind" => "difference", "left" => left, "right" => right}),
    do: Descr.difference(build(left), build(right))

  defp build(%{"kind" => "record", "fields" => fields, "open" => open}) do
    fields = Enum.map(fields, &field/1)
    if open, do: Descr.open_map(fields), else: Descr.closed_map(fields)
  end

  defp build(%{"kind" => "arrow", "domain" => domain, "codomain" => codomain}) do
    if not arrows?(), do: throw({:unsupported, "arrow"})
    apply(Descr, :fun, [[build(domain)], build(codomain)])
  end

  defp build(%{"kind" => kind}), do: throw({:unsupported, kind})

  defp fold(items, connective), do: items |> Enum.map(&build/1) |> Enum.reduce(&connective.(&2, &1))

  defp field(%{"label" => label, "optional" => optional, "type" => type}) do
    {String.to_atom(label), if(optional, do: Descr.if_set(build(type)), else: build(type))}
  end
end

SemsubAdapter.main()
