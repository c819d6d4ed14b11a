using Conformance.Harness.Core.Features;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.World;

/// <summary>
/// Makes and examines a scenario's files, with the instruments that calibration has found to work. Whatever goes wrong on the way is a
/// failure of the set-up, and not what the scenario is about.
/// </summary>
internal sealed class Inspector(FtpWorld world)
{
    private Calibration Calibration => world.Calibration;

    public Task<FtpReply> UploadAsync(string path, Content content) =>
        AtAsync(path, async (probe, name) =>
        {
            if (Calibration.UploadFailure is { } failure && failure.Symptom is FtpSymptom { IsHang: true })
                throw failure.AsSetUp();
            return (await probe.TransferAsync($"STOR {name}", "I", content)).Reply;
        });

    public Task<FtpReply> MakeDirectoryAsync(string path) => AtAsync(path, (probe, name) => probe.SendAsync($"MKD {name}"));

    public Task<FtpReply> DeleteAsync(string path) => AtAsync(path, (probe, name) => probe.SendAsync($"DELE {name}"));

    /// <summary>The transfer, whether the server sent the file or refused to.</summary>
    public Task<ProbeTransfer> DownloadAsync(string path)
    {
        if (Calibration.DownloadFailure is { } failure)
            throw failure.AsSetUp();
        return AtAsync(path, (probe, name) => probe.TransferAsync($"RETR {name}", "I", limit: world.DownloadLimit));
    }

    /// <summary>Whether a refusal of RETR is the way in which this server says that there is no such file.</summary>
    public bool MeansMissing(FtpReply refusal) => refusal.Code == Calibration.MissingFileCode || refusal.Code is 450 or 501 or 550 or 553;

    /// <summary>What SIZE says about a file: its size, or -1 if there is none. Null if SIZE cannot be asked.</summary>
    public async Task<long?> SizeAsync(string path)
    {
        if (!Calibration.SizeShowsFiles)
            return null;
        var reply = await AtAsync(path, async (probe, name) =>
        {
            await probe.UseTypeAsync("I");
            return await probe.SendAsync($"SIZE {name}");
        });
        return reply.IsSuccess ? reply.Size : -1;
    }

    /// <summary>Whether a file is there, by an instrument other than RETR. Null if none works.</summary>
    public async Task<bool?> HasFileAsync(string path)
    {
        var isListed = await IsListedAsync(path, Calibration.FileListings);
        return isListed == true || await SizeAsync(path) is not { } size ? isListed : size >= 0;
    }

    /// <summary>Whether CWD finds a directory. Null if CWD cannot tell.</summary>
    public async Task<bool?> CanEnterAsync(string path)
    {
        if (!Calibration.CwdShowsDirectories)
            return null;
        return (await AtAsync(path, (probe, name) => probe.SendAsync($"CWD {name}"), changesDirectory: true)).IsSuccess;
    }

    /// <summary>Whether a listing has a directory. Null if none can tell.</summary>
    public Task<bool?> IsDirectoryListedAsync(string path) => IsListedAsync(path, Calibration.DirectoryListings);

    private async Task<bool?> IsListedAsync(string path, List<string> listings)
    {
        var leaf = UnixPath.Name(path);
        var parent = path[..^leaf.Length].TrimEnd('/');
        if (listings.Count == 0 || (parent.Length > 0 && Calibration.IsBroken("CWD")))
            return null;
        return await HousekeepingAsync<bool?>(async () =>
        {
            // The parent is entered and not named, because a listing with an argument is often what is broken.
            var probe = await world.InspectorAsync(changesDirectory: parent.Length > 0);
            if (!await EnterAsync(probe, parent))
                return false;
            var listing = await probe.TransferAsync(listings[0], "A");
            // Some servers refuse to list an empty directory.
            if (!listing.Reply.IsSuccess && listing.Reply.Code is not (450 or 550))
                throw listing.Reply.Unexpected("a listing");
            return Listing.LinesOf(listing.Data, world.Workspace).Exists(line => Listing.IsNamed(Listing.NameIn(listings[0], line), leaf));
        });
    }

    private static async Task<bool> EnterAsync(FtpProbe probe, string directory)
    {
        foreach (var name in directory.Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            if (!(await probe.SendAsync($"CWD {name}")).IsSuccess)
                return false;
        }

        return true;
    }

    /// <summary>Does something with a path. Where a name cannot hold a slash, it goes to the directory first.</summary>
    private Task<T> AtAsync<T>(string path, Func<FtpProbe, string, Task<T>> work, bool changesDirectory = false) =>
        HousekeepingAsync(async () =>
        {
            var leaf = UnixPath.Name(path);
            var isDirect = Calibration.TakesSlashes || path == leaf || path.StartsWith('/');
            var probe = await world.InspectorAsync(changesDirectory || !isDirect);
            if (isDirect)
                return await work(probe, path);
            if (!await EnterAsync(probe, path[..^leaf.Length]))
                throw new SkipException($"cannot reach \"{path}\", since the server takes no paths and refuses CWD", SkipReason.Unjudged);
            return await work(probe, leaf);
        });

    private async Task<T> HousekeepingAsync<T>(Func<Task<T>> work)
    {
        var history = world.Context.History;
        history.Purpose = Purpose.Housekeeping;
        try
        {
            return await ProbeContext.AsSetUpAsync(world.Attempt.IsSettingUp ? () => world.Context.AsRoutineAsync(work) : work);
        }
        finally
        {
            history.Purpose = Purpose.Subject;
        }
    }
}
