defmodule Semsub.Server do
  @moduledoc "The protocol: each request becomes one call of `Module.Types.Descr`."

  import Semsub.Calls, only: [call: 2, run: 1, type: 2, unsupported: 1]
  alias Module.Types.Descr
  alias Semsub.{Calls, Trees}

  @hello %{
    name: "Elixir",
    version: System.version(),
    protocol: 1,
    types: "tree",
    dry_run: true,
    batch: 1000,
    dialect: ~w(lists arities),
    ops: ~w(subtype compatible apply project lookup put remove insert),
    features: ~w(integers strings atoms atom-singletons booleans tuples one-tuples open-tuples closed-records
                 open-records optional-fields key-domains arrows unions intersections negations lists gradual
                 declarations classes final-classes any-arity)
  }

  @spec main() :: :ok
  def main do
    for line <- IO.stream(), request = JSON.decode!(line) do
      IO.puts(JSON.encode!(Map.put(reply(request), :id, request["id"])))
    end

    :ok
  end

  @spec reply(Calls.tree()) :: map()
  defp reply(%{"op" => "hello"}), do: %{result: @hello}

  defp reply(request) do
    classes = Calls.classes(request["declarations"] || [])
    question = question(request, classes)
    answer = if request["dry_run"], do: %{}, else: answer(question, classes)
    Map.put(answer, :reproducer, reproducer(question))
  catch
    {:unsupported, why} -> error("unsupported", why)
  end

  @spec answer(Macro.t(), Calls.classes()) :: map()
  defp answer(question, classes) do
    case run(question) do
      verdict when is_boolean(verdict) -> %{result: verdict}
      {refusal, _} when refusal in [:badarg, :badarity] -> %{result: nil}
      {_, descr} -> %{result: Trees.tree(descr, classes)}
      descr when is_map(descr) -> %{result: Trees.tree(descr, classes)}
      _refusal -> %{result: nil}
    end
  rescue
    exception -> error("invalid", "it crashed: " <> Exception.message(exception))
  end

  @spec error(String.t(), String.t()) :: map()
  defp error(kind, message), do: %{error: %{kind: kind, message: message}}

  @spec reproducer(Macro.t()) :: String.t()
  defp reproducer({name, _, _} = question) do
    shown =
      if name in [:subtype?, :compatible?] do
        "IO.inspect(#{Macro.to_string(question)})"
      else
        """
        case #{Macro.to_string(question)} do
          {_, type} when is_map(type) or type == :term -> IO.puts(to_quoted_string(type))
          type when is_map(type) -> IO.puts(to_quoted_string(type))
          refusal -> IO.inspect(refusal)
        end\
        """
      end

    "# elixir question.exs\nimport Module.Types.Descr\n#{shown}\n"
  end

  @spec question(Calls.tree(), Calls.classes()) :: Macro.t()
  defp question(%{"op" => op, "left" => left, "right" => right}, classes) when op in ~w(subtype compatible),
    do: call(String.to_atom(op <> "?"), [type(left, classes), type(right, classes)])

  defp question(request, classes) do
    # On `dynamic()` they succeed where they may, and semsub's operators where they must.
    if Calls.dynamic?(request), do: unsupported("an operator on a gradual type")
    operand = &inhabited(type(request[&1], classes))

    case request do
      %{"label" => "nil"} ->
        unsupported("the empty list as a label")

      %{"op" => "apply"} ->
        application(operand.("function"), request, classes)

      %{"op" => "project", "label" => label} ->
        call(:map_fetch, [operand.("type"), String.to_atom(label)])

      %{"op" => "project", "index" => index} ->
        call(:tuple_fetch, [sized(operand.("type"), request), index])

      %{"op" => "lookup"} ->
        call(:map_get, [operand.("type"), operand.("key")])

      %{"op" => "put", "label" => label} ->
        call(:map_put, [operand.("type"), String.to_atom(label), operand.("value")])

      %{"op" => "remove", "label" => label} ->
        call(:map_delete, [operand.("type"), String.to_atom(label)])

      %{"op" => "remove", "index" => index} ->
        call(:tuple_delete_at, [operand.("type"), index])

      %{"op" => "insert", "index" => index} ->
        call(:tuple_insert_at, [operand.("type"), index, operand.("value")])

      %{"op" => op} ->
        unsupported("this form of #{op}")
    end
  end

  @spec application(Macro.t(), Calls.tree(), Calls.classes()) :: Macro.t()
  defp application(function, %{"function" => written, "argument" => argument}, classes) do
    arguments =
      case {arity(written), Calls.arguments(argument, classes)} do
        {arity, _} when arity in [nil, 1] -> [type(argument, classes)]
        {arity, arguments} when length(arguments) == arity -> arguments
        _ -> unsupported("arguments that are not written one by one")
      end

    call(:fun_apply, [function, Enum.map(arguments, &inhabited/1)])
  end

  # That of the first arrow under the connectives. semsub asks only where the others have the same.
  @spec arity(Calls.tree()) :: arity() | nil
  defp arity(tree) do
    case tree do
      %{"kind" => "arrow", "domain" => %{"kind" => "tuple", "rest" => _}} -> 1
      %{"kind" => "arrow", "domain" => %{"kind" => "tuple", "items" => items}} -> length(items)
      %{"kind" => "arrow"} -> 1
      %{"kind" => "not", "type" => inner} -> arity(inner)
      %{"kind" => "difference"} -> arity(tree["left"]) || arity(tree["right"])
      %{"kind" => kind, "items" => items} when kind != "tuple" -> Enum.find_value(items, &arity/1)
      _ -> nil
    end
  end

  # Elixir's operators refuse an empty operand on purpose, to warn of dead code.
  @spec inhabited(Macro.t()) :: Macro.t()
  defp inhabited(quoted), do: if(Descr.empty?(run(quoted)), do: unsupported("an empty operand"), else: quoted)

  @spec sized(Macro.t(), Calls.tree()) :: Macro.t()
  defp sized(quoted, %{"arity" => arity}) when is_integer(arity) do
    others = Descr.difference(Descr.tuple(), Descr.tuple(List.duplicate(Descr.term(), arity)))
    if Descr.disjoint?(run(quoted), others), do: quoted, else: unsupported("a test of the length")
  end

  defp sized(quoted, _), do: quoted
end
