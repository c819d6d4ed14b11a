using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Ip;
using Conformance.Stack.Sockets;
using Conformance.Stack.Tcp;
using Conformance.Stack.Wire;

namespace Conformance.Harness.Tcp.Own;

/// <summary>The program on top of our stack. It makes the calls of <c>app</c> rows and checks their results.</summary>
internal sealed class SocketCalls(OwnStack own)
{
    private readonly Dictionary<Flow, ScriptedSocket> _sockets = [];
    private TcpAcceptor? _listener;
    private Task<Connection>? _accepting;

    private TcpLayer Tcp => own.Stack.Tcp;

    /// <summary>Keeps hold of a connection, so that it can still be asked about once the stack has let go of it.</summary>
    public void FindSocket(Flow flow)
    {
        if (
            Tcp.Sockets.FirstOrDefault(socket => socket.Key.RemotePort == flow.Port) is { } found
            && _sockets.GetValueOrDefault(flow)?.Socket != found
        )
        {
            _sockets[flow] = new ScriptedSocket(found);
        }
    }

    /// <summary>A call is written as it should turn out: "read 10", "read blocks" or "read fails ConnectionReset".</summary>
    public void Make(string call, Flow flow)
    {
        var words = call.Split(' ');
        var expected = words is [.., "fails", var name] ? ScriptedSocket.Named<SocketError>(name) : (SocketError?)null;
        try
        {
            FindSocket(flow);
            Dispatch(expected is null ? words : words[..^2], flow);
        }
        catch (NetworkException failure)
        {
            if (failure.Error != expected)
                throw new ViolationException($"expected \"{call}\", but it failed with {failure.Error}");
            return;
        }
        if (expected is not null)
            throw new ViolationException($"expected \"{call}\", but it did not fail");
    }

    private static Ipv4Address Address(string text) => Ipv4Address.From(Row.Address(text));

    private void Dispatch(string[] words, Flow flow)
    {
        var script = new Ipv4Address(own.Site.Peer.Address);
        switch (words)
        {
            case ["listen"]:
                _listener = Tcp.Listen(own.Site.Port);
                break;
            case ["listen", "on", var address]:
                _listener = Tcp.Listen(own.Site.Port, Address(address));
                break;
            case ["stop", "listening"]:
                _listener?.Dispose();
                break;
            case ["accept"] or ["accept", "blocks"]:
                _accepting ??= (_listener ?? throw new FeatureException("nothing listens")).AcceptAsync(CancellationToken.None).AsTask();
                ScriptedSocket.Require("accept", words.Length == 1 ? "done" : "blocked", _accepting.IsCompleted ? "done" : "blocked");
                _accepting = _accepting.IsCompleted ? null : _accepting;
                break;
            case ["connect"]:
                Tcp.Connect(script, flow.Port, null, own.Site.Port);
                break;
            case ["connect", "to", var address]:
                Tcp.Connect(Address(address), flow.Port, null, own.Site.Port);
                break;
            case ["connect", "from", var address]:
                Tcp.Connect(script, flow.Port, Address(address), own.Site.Port);
                break;
            case ["connections", var count]:
                ScriptedSocket.Require("the number of connections", count, Tcp.Sockets.Count);
                break;
            case ["counter", var name, var count]:
                ScriptedSocket.Require(name, count, own.Stack.Ip.Counters[ScriptedSocket.Named<Counter>(name)]);
                break;
            default:
                (
                    _sockets.GetValueOrDefault(flow)
                    ?? throw new ViolationException($"there is no connection for \"{string.Join(' ', words)}\"")
                ).Make(words);
                break;
        }
    }
}
