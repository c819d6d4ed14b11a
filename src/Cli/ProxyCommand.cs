using System.CommandLine;
using System.Net;
using Conformance.Apps.Text;
using Conformance.Drivers.Links;
using Conformance.Harness.Proxy;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>conform proxy</summary>
internal sealed class ProxyCommand : Command
{
    private readonly Terminal _terminal;
    private readonly LinkOptions _link = new();
    private readonly Argument<string> _target = new("TARGET")
    {
        Description = "The port of the foreign stack, such as 10.0.2.15:80. It may be written as a tcp://, http:// or ftp:// URL.",
    };

    private readonly Option<int?> _listen = Flags.Number("--listen", "The loopback port for clients. [default: a free one]", 0, 65535);
    private readonly Option<bool> _ftp = Flags.Switch("--ftp", "Carry FTP's data connections too. An ftp:// target implies it.");
    private readonly Option<string?> _pcap = Flags.Text("--pcap", "FILE", "Write every frame on the link, also those that it loses.");
    private readonly Option<int?> _seed = Flags.Number("--seed", "Decides which frames meet a fault. [default: 0]", 0, int.MaxValue);

    public ProxyCommand(Terminal terminal)
        : base("proxy", "Let any client reach a foreign stack over a link that loses, delays or reorders frames.")
    {
        _terminal = terminal;
        Add(_target);
        foreach (var option in (Option[])[_listen, .. _link.All, _ftp, _pcap, _seed])
            Add(option);
        SetAction(RunAsync);
    }

    private static Uri ParseTarget(string text)
    {
        var url = text.Contains("://", StringComparison.Ordinal) ? text : $"tcp://{text}";
        return Uri.TryCreate(url, UriKind.Absolute, out var uri) && uri is { Scheme: "tcp" or "http" or "ftp", Port: > 0 }
            ? uri
            : throw new InputException($"give an address and a port, such as 10.0.2.15:80, not \"{Flags.WithoutPasswords(text)}\"");
    }

    private static PcapWriter Capture(Bridge bridge, string path)
    {
        try
        {
            return new PcapWriter(bridge.Link, bridge.Simulator.Clock, File.Create(path));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"--pcap {path}: {error.Message}");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var target = ParseTarget(parsed.GetRequiredValue(_target));
        if (!_link.IsWanted(parsed, target.Authority))
            throw new InputException("proxy needs --link tap:NAME or --link qemu:HOST:PORT, and --address");
        using var bridge = _link.Open(parsed, parsed.GetValue(_seed) ?? 0, isThereYet: true);
        var stack = _link.StackBeside(target.Host, bridge, parsed);
        var remote = new IPEndPoint(IPAddress.Parse(target.Host), target.Port);
        var proxy = new LinkProxy(bridge.HostNetwork, stack, remote, line => _terminal.Error.WriteLine(WireText.Printable(line)))
        {
            FollowsFtp = parsed.GetValue(_ftp) || target.Scheme == "ftp",
        };
        using var listener = ServingOptions.Listen(bridge.HostNetwork, new IPEndPoint(IPAddress.Loopback, parsed.GetValue(_listen) ?? 0));
        var capture = parsed.GetValue(_pcap) is { } path ? Capture(bridge, path) : null;
        await _terminal.Output.WriteLineAsync($"Carrying connections from {listener.LocalEndPoint} to {remote}. Ctrl-C ends it.");
        try
        {
            return await bridge.RunAsync(
                async inside =>
                {
                    using (capture)
                        await proxy.ServeAsync(listener, inside);
                    return 0;
                },
                cancellation
            );
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return 0;
        }
        catch (IOException error)
        {
            throw new InputException(bridge.Failure is null ? error.Message : $"the link failed: {error.Message}");
        }
    }
}
