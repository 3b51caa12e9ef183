# Asks Elixir's Module.Types.Descr. Usage: elixir elixir_adapter.exs. It needs Elixir 1.19: Descr is a private
# module, which any release may change.
Code.require_file("elixir/calls.ex", __DIR__)
Code.require_file("elixir/trees.ex", __DIR__)
Code.require_file("elixir/server.ex", __DIR__)

Semsub.Server.main()
