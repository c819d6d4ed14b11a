using Conformance.Apps.Programs;
using Conformance.Stack.Files;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>What TAB offers: commands, macros, or the local or remote names that the command's syntax calls for.</summary>
internal static class Completion
{
    public static async Task<Completions> OfAsync(Session ftp, string typed)
    {
        var line = ftp.Parse(typed);
        var place = line.Words.Count - (line.EndsInWord ? 1 : 0);
        var word = line.At(place) ?? "";
        IEnumerable<string> names = [];
        try
        {
            names = await NamesAsync(ftp, line, place, word[..(word.LastIndexOf('/') + 1)]);
        }
        catch (Exception error) when (error is CommandException or IOException or FormatException)
        {
            // Nothing to offer. Running the command will say why.
        }
        return new Completions(
            line.StartOf(place),
            [
                .. names
                    .Where(name => name.StartsWith(word, StringComparison.Ordinal) && !name.Any(char.IsControl))
                    // A name from a server must not become a pipe when it is typed for the user.
                    .Select(name => CommandLine.Quote(name is ['|', ..] or "-" ? $"./{name}" : name) + (name.EndsWith('/') ? "" : " "))
                    .Order(StringComparer.Ordinal),
            ]
        );
    }

    private static async Task<IEnumerable<string>> NamesAsync(Session ftp, CommandLine line, int place, string directory)
    {
        var table = CommandTable.Of(ftp.Settings.Dialect);
        var parameter = place == 0 ? "command" : table.Find(line.Words[0]).ParameterAt(place - 1);
        if (parameter is "command" or "ftp-command")
            return table.Commands.Select(command => command.Name);
        if (parameter == "macro-name")
            return ftp.Macros.Names;
        if (parameter.StartsWith("local-", StringComparison.Ordinal))
            return ftp.Files.List(ftp.PathOf(directory)).Select(entry => directory + entry.Name + (entry.IsDirectory ? "/" : ""));
        return parameter.StartsWith("remote-", StringComparison.Ordinal)
            ? (await Listings.NamesAsync(ftp, directory, Shown.Never) ?? []).Select(name => directory + UnixPath.Name(name))
            : [];
    }
}
