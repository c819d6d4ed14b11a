using Conformance.Harness.Core.Text;

namespace Conformance.Cli;

/// <summary>What every kind of fuzzing is given. Findings go to <paramref name="Directory"/>.</summary>
internal sealed record FuzzRun(int Seed, TimeSpan Time, string Directory)
{
    /// <summary>Fails now and not at the first finding, and leaves no empty directory behind.</summary>
    public void RequireWritable()
    {
        var existed = System.IO.Directory.Exists(Directory);
        TextFile.RequireWritable(Path.Join(Directory, "finding"));
        if (!existed)
            System.IO.Directory.Delete(Directory);
    }
}
