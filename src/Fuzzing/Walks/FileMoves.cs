using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;

namespace Conformance.Fuzzing.Walks;

/// <summary>The moves that write a file or look at one.</summary>
internal sealed class FileMoves(WalkSession session, DataConnections connections)
{
    // Up to this length an upload is made of letters, so that a transcript reads well.
    private const int ReadableLength = 64;
    private const int LineLength = 32;

    // A server may limit the size of files, but hardly to less than this.
    private const int SmallFile = 4096;

    private int _uploads;

    private ServerModel Model => session.Model;

    private Phrasing Phrasing => session.Phrasing;

    private bool IsBinary => Model.IsText == false;

    public async Task UploadAsync(Move move)
    {
        var path = move.Subject;
        var data = NewData(move.Length);
        var old = Model.ContentAt(path);
        // RFC 3659 section 5.3 leaves the result undefined unless an upload restarts at the end of the file.
        var offset = move.Restart != Restart.None && IsBinary ? old?.Length ?? 0 : 0;
        var keepsOld = offset > 0 || (move.Kind == MoveKind.Appe && Model.Exists(path));
        var kept = keepsOld ? old : [];
        byte[]? result = kept is null ? null : [.. kept, .. data];
        if (move.Kind == MoveKind.Appe && !Model.Exists(path))
            session.Transcript.NoteAbsent(path);
        var plan = new TransferPlan(move, ExpectOfUpload(move, offset, result), _ => DataLines(move, data))
        {
            Offset = offset,
            Upload = data,
        };
        if (await connections.TransferAsync(plan) is null)
            return;
        if (plan.Expectation == Expectation.NoDirectory)
            await RequireStoredAsync(move);
        var isEmpty = data.Length == 0 && (!keepsOld || Model.FileAt(path)!.IsEmpty);
        Model.Put(path, new ModelFile(Model.IsText is null ? null : result, Model.IsText == true) { IsEmpty = isEmpty });
    }

    public async Task DownloadAsync(Move move)
    {
        var content = Model.ContentAt(move.Subject);
        var offset = DownloadOffset(move, content);
        var traits = Phrasing.TypeTraits;
        if (offset > 0)
            traits |= offset == content?.Length ? Traits.Restarted | Traits.AtEnd : Traits.Restarted;
        var expected = session.Repertoire.ComparesContent ? content?[offset..] : null;
        var plan = new TransferPlan(move, ExpectOfReading(move, traits), _ => DataLines(move, expected)) { Offset = offset };
        if (await connections.TransferAsync(plan) is not { } transfer || expected is null)
            return;
        if (transfer.Data.DifferenceFrom(Content.Of(expected)) is { } difference)
            throw new Disagreement(new Sign(Problem.WrongContent), $"\"{Phrasing.LineFor(move)}\" brought {difference}");
    }

    /// <summary>Sends SIZE or MDTM.</summary>
    public async Task InspectAsync(Move move)
    {
        var reply = await session.SendAsync(move, ExpectOfReading(move, Phrasing.TypeTraits));
        // SIZE in ASCII type is a matter for conform check.
        if (reply is null || move.Kind != MoveKind.Size || !IsBinary || Model.ContentAt(move.Subject) is not { } content)
            return;
        session.Transcript.RequireText($"213 {content.Length}");
        if (reply.Size == content.Length)
            return;
        var message = $"\"{Phrasing.LineFor(move)}\" was answered \"{reply.Lines[^1]}\", although the file has {content.Length} bytes";
        throw new Disagreement(new Sign(Problem.WrongContent), message);
    }

    private static IEnumerable<string> DataLines(Move move, byte[]? data)
    {
        // As an iterator, it costs nothing for a transfer that is refused.
        foreach (var line in new TranscriptWriter([]).DataLines(move.Verb, data))
            yield return line;
    }

    private static byte Letter(byte value) => (byte)('a' + value % 26);

    /// <summary>An upload into a missing directory has succeeded, which is right only if the server has made the directory.</summary>
    private async Task RequireStoredAsync(Move upload)
    {
        if (!session.Repertoire.Has(MoveKind.Retr))
            throw new SkipException("an upload into a missing directory succeeded, and no download can show what came of it");
        var download = new Move(MoveKind.Retr, upload.Subject);
        if (await connections.TransferAsync(new TransferPlan(download, Expectation.Anything, _ => DataLines(download, null))) is not null)
            return;
        var line = Phrasing.LineFor(upload);
        session.Transcript.EndWithRefusalOf(line);
        var sign = new Sign(Problem.WrongSuccess, upload.Verb) { Obstacle = Obstacle.NoDirectory };
        throw new Disagreement(sign, $"\"{line}\" succeeded although its directory is missing, and the file cannot be fetched afterwards");
    }

    private Expectation ExpectOfUpload(Move move, int offset, byte[]? result)
    {
        if (Model.IsDirectory(move.Subject))
            return Expectation.Refusal(Obstacle.IsDirectory);
        var traits = Phrasing.TypeTraits;
        if (offset > 0)
            traits |= Traits.Restarted;
        if (move.Length == 0)
            traits |= Traits.EmptyFile;
        var expectation = Phrasing.Creates(move, traits);
        return expectation.Occasion is null || result?.Length <= SmallFile ? expectation : Expectation.Anything;
    }

    private Expectation ExpectOfReading(Move move, Traits traits)
    {
        if (!Model.Exists(move.Subject))
            return Expectation.Refusal(Obstacle.Missing);
        if (Model.IsDirectory(move.Subject))
            return Expectation.Anything;
        return Phrasing.Works(move, traits | Phrasing.TraitsOf(move.Subject));
    }

    private int DownloadOffset(Move move, byte[]? content)
    {
        if (!IsBinary || move.Restart == Restart.None)
            return 0;
        if (!Model.Exists(move.Subject))
            return 1;
        // A server that damages uploads may hold less than was sent.
        var length = session.Repertoire.ComparesContent ? content?.Length ?? 0 : 0;
        return move.Restart switch
        {
            Restart.SecondByte => Math.Min(1, length),
            Restart.Middle => length / 2,
            _ => length,
        };
    }

    /// <summary>Each upload has other bytes.</summary>
    private byte[] NewData(int length)
    {
        var bytes = new byte[length];
        new Random(++_uploads).NextBytes(bytes);
        if (!IsBinary)
            return [.. bytes.Chunk(LineLength).SelectMany(line => line.Select(Letter).Concat("\r\n"u8.ToArray()))];
        if (length > ReadableLength)
            return bytes;
        var letters = Array.ConvertAll(bytes, Letter);
        // Both kinds of line end, so that the data changes if the server has slipped into ASCII type.
        if (length >= 5)
            "\n\r\n"u8.CopyTo(letters.AsSpan(1));
        return letters;
    }
}
