using System.CommandLine;

namespace Conformance.Cli;

/// <summary>Commands that serve one purpose.</summary>
internal sealed record CommandGroup(string Purpose, IReadOnlyList<Command> Commands);

/// <summary>What <c>conform --help</c> prints.</summary>
internal static class Overview
{
    public const string Summary = "Judges FTP servers, FTP clients and TCP stacks against an executable specification.";

    private const string Opening = $$"""
        {{Summary}}

        Usage:
          conform COMMAND [options]

        Start with one of these:
          conform check ftp://user:password@host:port/directory   Judge your FTP server.
          conform check-client --get 'PROGRAM {url} {file}'       Judge your FTP client.
          conform check                                           See a run against our own system. It needs no network.
          conform help COMMAND                                    Explain a command and each of its options.

        Commands:
        """;

    private const string Closing = """

        Options:
          -?, -h, --help  Show this help.
          --version       Show the version.
        """;

    public static void Write(TextWriter output, IReadOnlyList<CommandGroup> groups)
    {
        var width = groups.SelectMany(group => group.Commands).Max(command => command.Name.Length);
        output.WriteLine(Opening);
        foreach (var group in groups)
        {
            output.WriteLine($"  {group.Purpose}:");
            foreach (var command in group.Commands)
                output.WriteLine($"    {command.Name.PadRight(width)}  {command.Description}");
        }

        output.WriteLine(Closing);
    }
}
