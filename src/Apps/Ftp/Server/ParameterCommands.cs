using System.Globalization;

namespace Conformance.Apps.Ftp.Server;

/// <summary>The commands that set how the next file is sent. 504 means legal but absent, and 501 means not legal.</summary>
internal static class ParameterCommands
{
    public static Reply Type(FtpSession session, string argument)
    {
        // "L8" has no space, which is wrong but common.
        switch (Words(argument))
        {
            case ["A"] or ["A", "N" or "T"]:
                session.State.IsAscii = true;
                return new Reply(200, "Type set to A.");
            case ["I"] or ["L", "8"] or ["L8"]:
                session.State.IsAscii = false;
                return new Reply(200, "Type set to I.");
            case ["A", "C"] or ["E"] or ["E", "N" or "T" or "C"]:
            case ["L", var size] when IsNumber(size):
                return new Reply(504, "That type is not implemented.");
            default:
                return new Reply(501, "Unknown type.");
        }
    }

    public static Reply Structure(FtpSession session, string argument)
    {
        if (Words(argument) is not [("F" or "R") and var code])
            return Words(argument) is ["P"] ? new Reply(504, "Page structure is not implemented.") : new Reply(501, "Unknown structure.");
        session.State.HasRecords = code == "R";
        return new Reply(200, $"Structure set to {code}.");
    }

    public static Reply Mode(FtpSession _, string argument) =>
        Words(argument) switch
        {
            ["S"] => new Reply(200, "Mode set to S."),
            ["B" or "C"] => new Reply(504, "Only stream mode is implemented."),
            _ => new Reply(501, "Unknown mode."),
        };

    public static Reply Allocate(FtpSession _, string argument) =>
        Words(argument) switch
        {
            [var size] when IsNumber(size) => new Reply(202, "Nothing needs to be reserved."),
            [var size, "R", var record] when IsNumber(size) && IsNumber(record) => new Reply(202, "Nothing needs to be reserved."),
            _ => new Reply(501, "Sizes are decimal numbers."),
        };

    public static Reply Restart(FtpSession session, string argument)
    {
        if (!long.TryParse(argument.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out var offset))
            return new Reply(501, "The offset is a decimal number.");
        session.State.RestartOffset = offset;
        return new Reply(350, $"Restarting at {offset}. Send RETR or STOR.");
    }

    private static string[] Words(string argument) => argument.ToUpperInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static bool IsNumber(string word) => word.All(char.IsAsciiDigit);
}
