using System.Text;
using System.Text.Unicode;

namespace Conformance.Apps.Ftp.Server;

/// <summary>A command with its verb in upper case. <paramref name="Problem"/> is the reply to a line that cannot be run.</summary>
internal sealed record CommandLine(string Verb, string Argument, Reply? Problem = null);

/// <summary>Finds commands in the Telnet stream of a control connection, one byte at a time.</summary>
internal sealed class CommandParser
{
    private const byte Will = 251,
        Wont = 252,
        Do = 253,
        Dont = 254,
        Iac = 255;

    private readonly List<byte> _line = [];
    private byte _telnet;
    private bool _tooLong;

    /// <summary>Refusals of Telnet options that are still to be sent (RFC 1123 section 4.1.2.12).</summary>
    public List<byte> Refusals { get; } = [];

    /// <summary>Returns a command when <paramref name="value"/> completes one.</summary>
    public CommandLine? Push(byte value)
    {
        if (IsTelnet(value))
            return null;
        // A line feed behind CR NUL is part of a name (RFC 2640 section 3.1), and must not start a second command.
        if (value == '\n' && _line is not [.., (byte)'\r', 0])
            return EndLine();
        // One byte more than the limit is kept, because it may be the CR.
        if (_line.Count <= FtpServerOptions.MaxLineLength)
            _line.Add(value);
        else
            _tooLong = true;
        return null;
    }

    private bool IsTelnet(byte value)
    {
        var previous = _telnet;
        _telnet = (previous == 0 && value == Iac) || (previous == Iac && value is >= Will and <= Dont) ? value : (byte)0;
        if (previous is Will or Do)
            Refusals.AddRange([Iac, previous == Will ? Dont : Wont, value]);
        return previous == Iac ? value != Iac : previous != 0 || value == Iac;
    }

    private CommandLine EndLine()
    {
        var bytes = _line.ToArray().AsSpan();
        bytes = bytes.EndsWith((byte)'\r') ? bytes[..^1] : bytes;
        var problem =
            _tooLong || bytes.Length > FtpServerOptions.MaxLineLength
                ? new Reply(500, $"Command lines are limited to {FtpServerOptions.MaxLineLength} bytes.")
            : bytes.ContainsAny("\0\r\n"u8) ? new Reply(501, "NUL, CR and LF are not allowed in a command.")
            : !Utf8.IsValid(bytes) ? new Reply(501, "Commands and names must be UTF-8.")
            : null;
        _line.Clear();
        _tooLong = false;
        if (problem is not null)
            return new CommandLine("", "", problem);

        // Exactly one space ends the verb, so a name may begin with another (RFC 3659 section 2.2).
        var words = Encoding.UTF8.GetString(bytes).Split(' ', 2);
        return new CommandLine(words[0].ToUpperInvariant(), words.Length > 1 ? words[1] : "");
    }
}
