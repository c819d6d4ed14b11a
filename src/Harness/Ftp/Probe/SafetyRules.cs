using System.Net;
using System.Text.RegularExpressions;
using Conformance.Harness.Core.Features;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>Keeps every command, those of users' own features too, from harming the server's files or a third party.</summary>
internal static partial class SafetyRules
{
    /// <summary>The path that a command would change, or null if it changes none.</summary>
    public static string? ChangedPath(SentCommand command) =>
        command switch
        {
            { Verb: "STOR" or "APPE" or "STOU" or "DELE" or "RNFR" or "RNTO" or "MKD" or "XMKD" or "RMD" or "XRMD" } => command.Argument,
            { Verb: "MFMT" or "MFCT" or "MFF" } => command.Argument.Split(' ', 2).ElementAtOrDefault(1),
            { Verb: "SITE" } => command.Argument.Split(' ', 3) is [var word, _, var path]
            && word.ToUpperInvariant() is "CHMOD" or "CHGRP" or "CHOWN" or "UTIME"
                ? path
                : null,
            _ => null,
        };

    public static void Check(SentCommand command, FtpSite site, Workspace? workspace, string? directory, IPAddress own)
    {
        if (ChangedPath(command) is { } path)
        {
            if (site.ReadOnly)
                throw new SkipException($"needs {command.Verb}, and --read-only is set", SkipReason.LeftOut);
            workspace?.RequireInside(command, path, directory);
        }

        if (NamedHost(command) is { } host && !host.Equals(own) && !host.Equals(site.StrangerFor(own)?.Address))
            throw new FeatureException($"{command} names another machine; write {{address}} or {{ip}} for our own");
    }

    /// <summary>The host that the most careless server would read out of a PORT or EPRT.</summary>
    private static IPAddress? NamedHost(SentCommand command)
    {
        if (command.Verb == "PORT")
        {
            var numbers = Number()
                .Matches(command.Argument)
                .Take(4)
                .Select(match => match.Value.Aggregate((byte)0, (value, digit) => (byte)(value * 10 + digit - '0')))
                .ToList();
            return numbers.Count == 0 ? null : new IPAddress([.. numbers, .. new byte[4 - numbers.Count]]);
        }

        if (
            command is not { Verb: "EPRT", Argument: [var delimiter, ..] }
            || command.Argument.Split(delimiter).ElementAtOrDefault(2) is not { Length: > 0 } field
        )
        {
            return null;
        }

        return !IPAddress.TryParse(field, out var address) ? IPAddress.None
            : address.IsIPv4MappedToIPv6 ? address.MapToIPv4()
            : address;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Number();
}
