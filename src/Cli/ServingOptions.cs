using System.CommandLine;
using System.Net;
using Conformance.Drivers.Native;
using Conformance.Harness.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Cli;

/// <summary>The options that say what one of our servers serves, and where.</summary>
internal sealed class ServingOptions(int defaultPort)
{
    private readonly Option<string> _root = new("--root")
    {
        HelpName = "DIR",
        Description = "The directory to serve. Clients cannot leave it.",
        Required = true,
    };
    private readonly Option<int?> _port = Flags.Number(
        "--port",
        $"The port; 0 picks a free one. [default: {defaultPort}]",
        0,
        IPEndPoint.MaxPort
    );
    private readonly Option<string?> _bind = Flags.Text("--bind", "ADDRESS", "The address to listen on. [default: 127.0.0.1]");

    public Option[] All => [_root, _port, _bind];

    public static Host HostAt(string root) =>
        Directory.Exists(root)
            ? new Host(new NativeNetwork(), new RootedFileSystem(root), TimeProvider.System)
            : throw new InputException($"{root}: no such directory");

    public static IListener Listen(INetwork network, IPEndPoint endPoint)
    {
        try
        {
            return network.Listen(endPoint);
        }
        catch (NetworkException error)
        {
            throw new InputException($"cannot listen on {endPoint}: {error.Message}");
        }
    }

    public string Root(ParseResult parsed) => parsed.GetRequiredValue(_root);

    public IPEndPoint EndPoint(ParseResult parsed) =>
        new(
            parsed.GetValue(_bind) switch
            {
                null or "localhost" => IPAddress.Loopback,
                var text when IPAddress.TryParse(text, out var address) => address,
                var text => throw new InputException($"--bind takes an IP address, not \"{text}\""),
            },
            parsed.GetValue(_port) ?? defaultPort
        );
}
