using Conformance.Apps.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>The moves that list a directory. Only the names are compared.</summary>
internal sealed class ListingMoves(WalkSession session, DataConnections connections)
{
    private ServerModel Model => session.Model;

    public async Task ListAsync(Move move)
    {
        // A listing of a file or of nothing may be an error, empty, or the name itself.
        if (!Model.IsDirectory(move.Subject))
            return;
        // Some servers refuse to list a directory that has no files.
        var hasFiles = Model.Children(move.Subject).Any(path => !Model.IsDirectory(path));
        var expectation = hasFiles ? session.Phrasing.Works(move, session.Phrasing.TypeTraits) : Expectation.Anything;
        var plan = new TransferPlan(move, expectation, transfer => Wanted(move, Found(move, transfer)).Select(path => LineFor(move, path)));
        if (await connections.TransferAsync(plan) is not { } listing)
            return;
        var found = Found(move, listing);
        var wanted = Wanted(move, found).Select(UnixPath.Name).ToList();
        var command = session.Phrasing.LineFor(move);
        if (wanted.Except(found).FirstOrDefault() is { } missing)
            throw new Disagreement(new Sign(Problem.NameNotListed), $"\"{command}\" does not list \"{missing}\"");
        if (found.Except(wanted).FirstOrDefault() is { } extra)
            throw new Disagreement(new Sign(Problem.ExtraNameListed), $"\"{command}\" lists \"{extra}\", which is not there");
    }

    /// <summary>The names in a listing. Where a walk has only a prefix, this leaves out the server's own files.</summary>
    private List<string> Found(Move move, ProbeTransfer transfer)
    {
        var workspace = session.World.Workspace;
        var entries = DataComparison.EntriesOf(move.Verb, WireText.Decode(transfer.Data.Bytes));
        return [.. entries.Select(entry => entry.Name).Where(workspace.Owns).Select(workspace.Delocalize)];
    }

    /// <summary>The paths that a listing must name. Some listings leave directories out.</summary>
    private IEnumerable<string> Wanted(Move move, List<string> found)
    {
        var namesDirectories = session.Repertoire.DirectoryListings.Contains(move.Kind);
        bool IsWanted(string path) => namesDirectories || !Model.IsDirectory(path) || found.Contains(UnixPath.Name(path));
        return Model.Children(move.Subject).Where(IsWanted);
    }

    private string LineFor(Move move, string path)
    {
        var isDirectory = Model.IsDirectory(path);
        var facts = move.Kind switch
        {
            MoveKind.Mlsd => isDirectory ? "{*:type=dir;} " : "{*:type=file;} ",
            MoveKind.List => $"{(isDirectory ? 'd' : '-')}rwxr-xr-x 1 owner group 0 Jan  1 00:00 ",
            _ => "",
        };
        return $@"<< {facts}{UnixPath.Name(path)}\r\n";
    }
}
