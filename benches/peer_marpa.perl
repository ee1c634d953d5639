# perl peer_marpa.perl GRAMMAR SENTENCES: print 1 or 0 for each line, as Marpa builds
# a forest for it or not. GRAMMAR is written by convert.py, and 0 is its start symbol.
use strict;
use warnings;
use Marpa::R2;

my ($grammar_file, $sentence_file) = @ARGV;
my $grammar = Marpa::R2::Thin::G->new({ if => 1 });
my %symbol;

open my $rules, '<', $grammar_file or die "$grammar_file: $!\n";
while (my $line = <$rules>) {
    chomp $line;
    my ($mother, @body) = map { $symbol{$_} //= $grammar->symbol_new() } split /\t/, $line;
    $grammar->rule_new($mother, \@body);
}
$grammar->start_symbol_set($symbol{0});
$grammar->precompute();

# A rejected word or a missing parse is an answer, not an exception.
$grammar->throw_set(0);

sub has_forest {
    my $recogniser = Marpa::R2::Thin::R->new($grammar);
    $recogniser->ruby_slippers_set(1);
    $recogniser->start_input();
    for my $word (@_) {
        my $token = $symbol{"'$word"} // return 0;
        return 0 if $recogniser->alternative($token, 1, 1) != 0;
        return 0 if $recogniser->earleme_complete() < 0;
    }
    my $forest = Marpa::R2::Thin::B->new($recogniser, $recogniser->latest_earley_set());
    return $forest ? 1 : 0;
}

open my $sentences, '<', $sentence_file or die "$sentence_file: $!\n";
while (my $line = <$sentences>) {
    print has_forest(split ' ', $line), "\n";
}
