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
        var found = Tcp.Sockets.FirstOrDefault(socket => socket.Key.RemotePort == flow.Port);
        if (found is not null && _sockets.GetValueOrDefault(flow)?.Socket != found)
            _sockets[flow] = new ScriptedSocket(found);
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
                Accept(shouldBlock: words.Length > 1);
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
                var socket = _sockets.GetValueOrDefault(flow)
                    ?? throw new ViolationException($"expected a connection for \"{string.Join(' ', words)}\", but the stack has none");
                socket.Make(words);
                break;
        }
    }

    /// <summary>An accept that blocks is kept, so that a later row can see it finish.</summary>
    private void Accept(bool shouldBlock)
    {
        if (_listener is null)
            throw new FeatureException("expected a \"listen\" before \"accept\", but nothing listens");
        _accepting ??= _listener.AcceptAsync(CancellationToken.None).AsTask();
        ScriptedSocket.Require("accept", shouldBlock ? "blocked" : "done", _accepting.IsCompleted ? "done" : "blocked");
        if (_accepting.IsCompleted)
            _accepting = null;
    }
}
