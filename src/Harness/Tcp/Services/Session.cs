using Conformance.Harness.Tcp.Streams;

namespace Conformance.Harness.Tcp.Services;

/// <summary>A connection on which a program is doing what a scenario needs. Both directions are numbered from 1 when it starts.</summary>
internal sealed class Session
{
    public Session(Endpoint endpoint)
    {
        Endpoint = endpoint;
        if (endpoint.Flow.IsOpen)
            endpoint.Flow.Renumber();
        Start = endpoint.Flow.Origin + 1;
    }

    public Endpoint Endpoint { get; }

    /// <summary>The sequence number of our first byte in the session.</summary>
    public uint Start { get; }

    /// <summary>The bytes that the program sends, if we know them.</summary>
    public byte[]? Expected { get; init; }

    /// <summary>The first bytes that the program sends, where we do not know all of them.</summary>
    public byte[] Beginning { get; init; } = [];

    /// <summary>About how many bytes it sends before it closes.</summary>
    public int? Length { get; init; }

    /// <summary>Given all that it has sent, returns how many bytes are missing by its own account.</summary>
    public Func<byte[], int> Shortfall { get; init; } = _ => 0;

    /// <summary>What the program reads comes back on the same connection, so our window decides how fast it reads.</summary>
    public bool IsEcho { get; init; }

    /// <summary>Lets a program read that has not been reading.</summary>
    public Func<Task>? StartReadingAsync { get; init; }

    /// <summary>After a reset, returns the program's own reason for it, if it gives one.</summary>
    public Func<Task<string?>> AskWhyAbortedAsync { get; init; } = () => Task.FromResult<string?>(null);

    /// <summary>Given what the program should have read, returns what it has read.</summary>
    public Func<byte[], Task<byte[]>>? FetchAsync { get; init; }
}
