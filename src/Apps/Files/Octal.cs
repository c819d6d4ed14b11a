namespace Conformance.Apps.Files;

/// <summary>Permission bits as people write them.</summary>
internal static class Octal
{
    public const UnixFileMode AllPermissions = (UnixFileMode)0b111_111_111;

    /// <summary>Null unless it is an octal number up to 777.</summary>
    public static UnixFileMode? Mode(string text) =>
        text.Length is >= 1 and <= 4
        && text.All(digit => digit is >= '0' and <= '7')
        && Convert.ToInt32(text, 8) is <= (int)AllPermissions and var bits
            ? (UnixFileMode)bits
            : null;

    public static string Digits(UnixFileMode mode) => Convert.ToString((int)(mode & AllPermissions), 8).PadLeft(3, '0');

    /// <summary>As ls -l has them.</summary>
    public static string Letters(UnixFileMode mode) =>
        string.Concat("rwxrwxrwx".Select((letter, i) => ((int)mode >> (8 - i) & 1) != 0 ? letter : '-'));
}
