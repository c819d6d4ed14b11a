using System.Text;

namespace Conformance.Apps.Ftp.Server;

/// <summary>A reply on the control connection (RFC 959 section 4.2).</summary>
internal sealed record Reply(int Code, string Text)
{
    /// <summary>The inner lines of a multi-line reply.</summary>
    public IReadOnlyList<string>? Body { get; init; }

    /// <summary>What must happen once the reply is on its way, such as a TLS handshake.</summary>
    public Func<Task>? Then { get; init; }

    public byte[] ToBytes()
    {
        // Inner lines start with a space, so none can pass for the last.
        string[] lines = Body is null ? [$"{Code} {Text}"] : [$"{Code}-{Text}", .. Body.Select(line => $" {line}"), $"{Code} End"];
        return Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line.Replace('\r', '?').Replace('\n', '?') + "\r\n")));
    }
}

/// <summary>Ends a command early with a negative reply.</summary>
internal sealed class RefusalException(int code, string text) : Exception(text)
{
    public Reply Reply { get; } = new(code, text);
}
