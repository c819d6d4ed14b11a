using System.Net;
using Conformance.Apps.Ftp;

namespace Conformance.Apps.Machine;

/// <summary>/etc/hosts, which is the machine's only resolver.</summary>
internal static class HostsFile
{
    /// <summary>Something made only of digits and dots must be a whole address.</summary>
    public static bool IsNameOrAddress(string text) =>
        DataAddress.ParseDotted(text) is not null
        || (text.Any(char.IsAsciiLetter) && text.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_'));

    /// <summary>An address stands for itself. Null if the name is unknown.</summary>
    public static IPAddress? Find(string hosts, string name) =>
        DataAddress.ParseDotted(name)
        ?? hosts
            .Split('\n')
            .Select(line => line.Split('#')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.Skip(1).Contains(name, StringComparer.OrdinalIgnoreCase))
            .Select(words => DataAddress.ParseDotted(words[0]))
            .FirstOrDefault(address => address is not null)
        ?? (name == "localhost" ? IPAddress.Loopback : null);
}
