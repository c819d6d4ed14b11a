using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Tcp;

namespace Conformance.Harness.Tcp.Own;

/// <summary>One of our sockets, as a script's program uses it. A call that blocks stays open until a later row asks about it.</summary>
internal sealed class ScriptedSocket
{
    private const int LargestWrite = 1 << 20;

    private readonly byte[] _buffer = new byte[LargestWrite];
    private readonly List<SocketError> _warnings = [];
    private Task<int>? _reading;
    private Task _writing = Task.CompletedTask;
    private long _read = 1,
        _written = 1,
        _urgentSignals;

    public ScriptedSocket(TcpSocket socket)
    {
        Socket = socket;
        socket.Tcp.SoftError += _warnings.Add;
        socket.Tcp.UrgentData += () => _urgentSignals++;
    }

    public TcpSocket Socket { get; }

    public static T Named<T>(string name)
        where T : struct, Enum =>
        Enum.GetNames<T>().Contains(name) ? Enum.Parse<T>(name) : throw new FeatureException($"there is no {typeof(T).Name} {name}");

    public static void Require(string what, string expected, object actual)
    {
        if (actual is int or long ? !Row.Allows(expected, Row.Number($"{actual}")) : $"{actual}" != expected)
            throw new ViolationException($"{what} is {actual}; expected {expected}");
    }

    public void Make(string[] words)
    {
        switch (words)
        {
            case ["read", .. var result]:
                Read(result is [var expected] ? expected : "");
                break;
            case ["write", "done"]:
                RequireWritten(isBlocked: false);
                break;
            case ["write" or "urgent", [>= '0' and <= '9', ..] count, .. var result] when result is [] or ["blocks"]:
                var bytes = Octets.Text(_written, Row.Number(count, 1, LargestWrite));
                _written += bytes.Length;
                _writing =
                    words[0] == "write"
                        ? Socket.WriteAsync(bytes).AsTask()
                        : Socket.WriteUrgentAsync(bytes, CancellationToken.None).AsTask();
                RequireWritten(isBlocked: result is not []);
                break;
            case ["shutdown"]:
                Socket.ShutdownSend();
                break;
            case ["close"]:
                Socket.Dispose();
                break;
            case ["abort"]:
                Socket.Abort();
                break;
            case ["set", var option, .. var value]:
                Set(option, value is [var given] ? given : "");
                break;
            case [.. var name, var wanted]:
                Require(
                    string.Join(' ', name),
                    wanted,
                    Query(name) ?? throw new FeatureException($"there is no call \"{string.Join(' ', words)}\"")
                );
                break;
        }
    }

    private object? Query(string[] name) =>
        name switch
        {
            ["state"] => Socket.State.Word(),
            ["error"] => Socket.Tcp.Error?.ToString() ?? "none",
            ["warning"] => _warnings is [.., var last] ? last.ToString() : "none",
            ["memory"] => Socket.Tcp.BytesHeld,
            ["urgent", "left"] => Socket.Tcp.UrgentRemaining,
            ["urgent", "signals"] => _urgentSignals,
            _ => null,
        };

    private void Set(string option, string value)
    {
        if (option == "nodelay")
            Socket.Tcp.NoDelay = true;
        else if (option == "keepalive")
            Socket.Tcp.KeepAlive = value == "" ? TcpConnection.DefaultKeepAlive : TimeSpan.FromSeconds(Row.Number(value, 1, 86_400));
        else if (option == "retries")
            Socket.Tcp.MaxRetransmissions = Row.Number(value, 0, 1000);
        else if (option == "ttl")
            Socket.TimeToLive = (byte)Row.Number(value, 1, 255);
        else if (option == "dscp")
            Socket.TypeOfService = (byte)(Row.Number(value, 0, 63) << 2);
        else
            throw new FeatureException($"there is no option {option}; use nodelay, keepalive, retries, ttl or dscp");
        Socket.Pump();
    }

    private void Read(string expected)
    {
        // "=10" takes no more than ten bytes. Without the sign, ten must be all there is.
        var limit = expected is ['=', .. var most] ? Row.Number(most, 1, _buffer.Length) : _buffer.Length;
        _reading ??= Socket.ReadAsync(_buffer.AsMemory(0, limit)).AsTask();
        var result = "blocks";
        if (_reading is { IsCompleted: true } done)
        {
            _reading = null;
            var count = done.GetAwaiter().GetResult();
            if (!_buffer.AsSpan(0, count).SequenceEqual(Octets.Text(_read, count)))
                throw new ViolationException($"the {count} bytes read from position {_read} are not those that were sent");
            (_read, result) = (_read + count, count == 0 ? "eof" : $"{count}");
        }
        if (expected != "")
            Require("the result of read", expected.TrimStart('='), result);
    }

    private void RequireWritten(bool isBlocked)
    {
        if (_writing.IsCompleted)
            _writing.GetAwaiter().GetResult();
        Require("the write", isBlocked ? "blocked" : "done", _writing.IsCompleted ? "done" : "blocked");
    }
}
