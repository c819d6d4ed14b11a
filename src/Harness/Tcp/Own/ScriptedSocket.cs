using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Tcp.Probe;
using Conformance.Stack.Tcp;

namespace Conformance.Harness.Tcp.Own;

/// <summary>One of our sockets, as a script's program uses it. A call that blocks stays open until a later row asks about it.</summary>
internal sealed class ScriptedSocket
{
    // This is several times the default send buffer, so that a script can make a write block.
    private const int LargestWrite = 1 << 20;

    private readonly byte[] _buffer = new byte[LargestWrite];
    private readonly List<SocketError> _warnings = [];
    private Task<int>? _reading;
    private Task _writing = Task.CompletedTask;

    // Positions are relative sequence numbers. The SYN takes number 0, so the data starts at 1.
    private long _readPosition = 1;
    private long _writePosition = 1;
    private long _urgentSignals;

    public ScriptedSocket(TcpSocket socket)
    {
        Socket = socket;
        socket.Tcp.SoftError += _warnings.Add;
        socket.Tcp.UrgentData += () => _urgentSignals++;
    }

    public TcpSocket Socket { get; }

    public static T Named<T>(string name)
        where T : struct, Enum
    {
        if (!Enum.GetNames<T>().Contains(name))
            throw new FeatureException($"there is no {typeof(T).Name} {name}");
        return Enum.Parse<T>(name);
    }

    /// <summary>Compares a result with a script's word for it. For a number, the word may be a range.</summary>
    public static void Require(string what, string expected, object actual)
    {
        var agrees = actual is int or long ? Row.Allows(expected, Row.Number($"{actual}")) : $"{actual}" == expected;
        if (!agrees)
            throw new ViolationException($"expected {what} to be {expected}, but it was {actual}");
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
                Write(Row.Number(count, 1, LargestWrite), isUrgent: words[0] == "urgent");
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

    private void Write(int count, bool isUrgent)
    {
        var bytes = Octets.Text(_writePosition, count);
        _writePosition += count;
        if (isUrgent)
            _writing = Socket.WriteUrgentAsync(bytes, CancellationToken.None).AsTask();
        else
            _writing = Socket.WriteAsync(bytes).AsTask();
    }

    private void Read(string expected)
    {
        // "read =10" asks for only ten bytes. "read 10" asks for everything, and expects to get ten.
        var limit = expected is ['=', .. var most] ? Row.Number(most, 1, _buffer.Length) : _buffer.Length;
        _reading ??= Socket.ReadAsync(_buffer.AsMemory(0, limit)).AsTask();
        var result = "blocks";
        if (_reading is { IsCompleted: true } done)
        {
            _reading = null;
            var count = done.GetAwaiter().GetResult();
            if (!_buffer.AsSpan(0, count).SequenceEqual(Octets.Text(_readPosition, count)))
                throw new ViolationException($"expected to read the {count} bytes sent from position {_readPosition}, but read others");
            _readPosition += count;
            result = count == 0 ? "eof" : $"{count}";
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
